// Small pieces of the page. Everything is built from nodes, so users' text is never parsed as markup.

import { forThePage } from './advice.js';

/** @param {string} id */
export const $ = id => document.getElementById(id);

/**
 * @param {string} tag
 * @param {object} properties
 * @param {...(Node | string)} children
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * A table that scrolls sideways, by keyboard too. A row's first cell is its heading.
 * @param {string} name
 * @param {string[]} headings
 * @param {(Node | string)[][]} rows
 */
export function table(name, headings, rows) {
  const cell = (content, column) => column === 0 ? make('th', { scope: 'row' }, content) : content.tagName === 'TD' ? content : make('td', {}, content);
  return make('div', { className: 'scroll', tabIndex: 0, role: 'region', ariaLabel: name }, make('table', {},
    make('tr', {}, ...headings.map(heading => make('th', { scope: 'col' }, heading))),
    ...rows.map(row => make('tr', {}, ...row.map(cell)))));
}

/** @param {string[]} texts */
export const items = texts => texts.map(text => make('li', {}, forThePage(text)));

/** @param {number} value */
export const number = (value, digits = 0) => value.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });

/** @param {string} time */
export const when = time => new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });

/** @param {string} [message] */
export function showError(message) {
  Object.assign($('error'), { textContent: forThePage(message ?? ''), hidden: !message });
  if (message) $('error').scrollIntoView({ block: 'nearest' });
}

/**
 * Runs an action, and shows its failure in place of the last one.
 * @param {() => Promise<unknown>} action
 */
export async function attempt(action) {
  showError();
  try {
    await action();
  } catch (failure) {
    if (failure.name !== 'AbortError') showError(failure.message);
  }
}

/**
 * Handles a form or a button, one use at a time.
 * @param {HTMLElement} element
 * @param {() => Promise<unknown>} action
 */
export function handle(element, action) {
  element.addEventListener(element.tagName === 'FORM' ? 'submit' : 'click', async event => {
    event.preventDefault();
    if (element.ariaBusy === 'true') return;
    element.ariaBusy = 'true';
    await attempt(action);
    element.ariaBusy = 'false';
  });
  return element;
}
