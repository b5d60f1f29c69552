// The vault's three ways into the page. None is downloaded before it is shown.
import type { Component } from 'vue'
import { lazy } from './lazy.js'

const parts = import.meta.glob<{ default: Component }>('./vault/{VaultView,SaveToVault,SignInToCreate}.vue')
const part = (name: string): Component => lazy(parts[`./vault/${name}.vue`] ?? (() => Promise.reject()))

export const VaultView: Component = part('VaultView')
export const SaveToVault: Component = part('SaveToVault')
export const SignInToCreate: Component = part('SignInToCreate')
