<!-- A label and a hint around a control: `<FormField v-slot="field" …><input v-bind="field" /></FormField>`. -->
<script setup lang="ts">
import { useId } from 'vue'

defineProps<{ label: string; hint?: string }>()
const id = useId()
</script>

<template>
  <div class="field">
    <label :for="id">{{ label }}</label>
    <slot v-bind="{ id, 'aria-describedby': hint ? `${id}-hint` : undefined }" />
    <p v-if="hint" :id="`${id}-hint`" class="hint">{{ hint }}</p>
  </div>
</template>
