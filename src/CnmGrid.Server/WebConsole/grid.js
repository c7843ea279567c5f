// A search's grid of models. Once it is done, each cell and each count is a button that chooses that answer.
import { handle, make, number, table } from './page.js';

/** @typedef {{family: string, structure: string, clusters: number, score?: number, reason?: string, heldAt?: object}} Cell */

/**
 * @param {Cell[]} grid
 * @param {(choice: object) => Promise<void>} [choose]
 * @returns {Node[]}
 */
export function drawGrid(grid, choose) {
  const key = (family, structure, clusters) => `${family} ${structure}, G = ${clusters}`;

  // An analysis fits each cell under several transformations. The best one comes last, and so stays.
  const ordered = grid.toSorted((a, b) => (b.score ?? Number.MAX_VALUE) - (a.score ?? Number.MAX_VALUE));
  const cells = new Map(ordered.map(cell => [key(cell.family, cell.structure, cell.clusters), cell]));
  const best = ordered.at(-1)?.score;
  const distinct = name => [...new Set(grid.map(cell => cell[name]))];
  const button = (text, label, choice) => choose ? handle(make('button', { title: label, ariaLabel: `${text}: ${label}` }, text), () => choose(choice)) : text;

  function draw(family, structure, components) {
    const cell = cells.get(key(family, structure, components));
    if (cell?.score === undefined) return make('td', { title: cell?.reason ?? '' }, '–');
    const behind = cell.score - best;
    const text = number(behind, behind < 100 ? 1 : 0);
    const choice = { families: [family], structures: [structure], components };
    return make('td', { className: behind === 0 ? 'winner' : behind <= 10 ? 'close' : behind <= 100 ? 'near' : '' },
      cell.heldAt ? text : button(text, `choose ${key(family, structure, components)}`, choice));
  }

  const structures = distinct('structure');
  return distinct('family').flatMap(family => [
    make('h2', {}, family),
    table(`The ${family} family's grid`, ['Components', ...structures], distinct('clusters').sort((a, b) => a - b).map(components => [
      button(`${components}`, 'choose the best model with this many', { components }),
      ...structures.map(structure => draw(family, structure, components)),
    ])),
  ]);
}
