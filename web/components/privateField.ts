/** Attributes for a field that holds a secret: spell checkers and form fillers send or store what they see. */
export const PRIVATE_FIELD = {
  class: 'mono',
  dir: 'auto',
  '^translate': 'no',
  spellcheck: false,
  autocomplete: 'off',
  autocapitalize: 'off',
  // As a property, any string would turn it on.
  '^autocorrect': 'off',
  'data-gramm': 'false',
  'data-1p-ignore': '',
  'data-lpignore': 'true',
} as const
