// The sources that the operator has granted, in a form with a `source` and a `read`.
import { json } from './api.js';
import { make } from './page.js';

/**
 * Lists them in the form, and tells whether there are any.
 * @param {HTMLFormElement} form
 * @param {AbortSignal} [signal]
 */
export async function offerSources(form, signal) {
  const { items } = await json('sources', { signal });
  form.elements.source.replaceChildren(...items.map(({ name, takes }) => Object.assign(make('option', { value: name }, `${name}, by ${takes}`), { takes })));
  return items.length > 0;
}

/** @param {HTMLFormElement} form */
export const readOf = ({ elements }) => ({ [elements.source.selectedOptions[0].takes]: elements.read.value });
