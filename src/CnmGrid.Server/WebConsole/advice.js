// The server's messages name the command's options. Here they name this page's fields instead.

const fields = new Map([
  ['--missing model', '“Missing values: model them”'],
  ['--missing', '“Missing values”'],
  ['--no-tidy', 'unticking “Tidy”'],
  ['--tidy', 'a tick to “Tidy”'],
  ['--categories all', '“Categories: model all”'],
  ['--types', '“Kinds of column”'],
  ['--columns', '“Columns to model”'],
  ['--exclude', '“Columns to exclude”'],
  ['--weights', '“Column of weights”'],
  ['--header-line', '“Header line”'],
  ['--delimiter', '“Delimiter”'],
  ['--decimal', '“Decimal mark”'],
  ['--encoding', '“Encoding”'],
  ['--sheet', '“Sheet”'],
  ['--by', '“A search for each”'],
  ['--id', '“Match rows by the column”'],
  ['--na', '“Also missing”'],
]);

// Users' own text is in single quotes, and stays as it is.
const quotedOrFlag = new RegExp(`(?<=^|[ (])'[^']*'|(${[...fields.keys()].join('|')})(=?)`, 'g');

/** @param {string} message */
export const forThePage = message => message
  .replace(quotedOrFlag, (whole, flag, sign) => flag ? fields.get(flag) + (sign && ' the value ') : whole)
  .replace(/(^|\. )([a-z])(?=nticking| tick)/g, (_, start, letter) => start + letter.toUpperCase());
