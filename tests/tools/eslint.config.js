// Run from the checkout's root, as .ci/run does.
import js from '@eslint/js';
import globals from 'globals';

export default [
  js.configs.recommended,
  { rules: { eqeqeq: 'error', 'no-eval': 'error', 'no-implied-eval': 'error', 'no-var': 'error', 'prefer-const': 'error' } },
  { files: ['tests/**'], languageOptions: { globals: globals.node } },
  {
    files: ['src/**'],
    languageOptions: { globals: globals.browser },

    // Users' text must stay text.
    rules: { 'no-restricted-properties': ['error', ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map(property => ({ property }))] },
  },
];
