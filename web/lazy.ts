import { defineAsyncComponent, h, type Component } from 'vue'
import NoticeBox from './components/NoticeBox.vue'
import { t } from './i18n/index.js'

const LoadFailure = (): unknown => h(NoticeBox, { tone: 'error' }, () => t('errors.load_failed'))
LoadFailure.inheritAttrs = false

/** A component that is downloaded when it is first shown. If that fails, a message takes its place. */
export function lazy<Loaded extends Component>(load: () => Promise<{ default: Loaded }>): Loaded {
  return defineAsyncComponent({ loader: load, errorComponent: LoadFailure })
}
