/** The parts of an .xlsx package, found by the relations between them. */
import { decodeText } from '../../../diagram/text.js';
import { Damaged } from '../unpack.js';
import { stringsIn, Worksheet } from './cells.js';
import { stylesIn, UNIX_DAY } from './styles.js';
import { elementsIn } from './xml.js';
import type { Zip } from './zip.js';

export interface Sheet {
  readonly name: string;
  readonly isHidden: boolean;
  /** Unpacks it. */
  open(): Worksheet;
}

function resolved(target: string, folder: string): string {
  const parts: string[] = [];
  for (const part of (target.startsWith('/') ? target : folder + target).split('/')) {
    if (part === '..') parts.pop();
    else if (part !== '' && part !== '.') parts.push(part);
  }
  return parts.join('/');
}

/** What the part at `path` refers to. The package itself has the empty path. */
function relationsOf(zip: Zip, path: string) {
  const folder = path.slice(0, path.lastIndexOf('/') + 1);
  const list = `${folder}_rels/${path.slice(folder.length)}.rels`;
  const relations = zip.has(list) ? elementsIn(decodeText(zip.read(list)), 'Relationship') : [];
  return relations.map(({ Id: id, Type: type = '', Target: target = '' }) => ({
    id,
    kind: type.slice(type.lastIndexOf('/') + 1),
    path: resolved(target, folder),
  }));
}

/** Undefined if the archive is no .xlsx workbook. */
export function sheetsIn(zip: Zip): Sheet[] | undefined {
  const main = relationsOf(zip, '').find(({ kind }) => kind === 'officeDocument')?.path;
  if (!main || !/workbook\d*\.xml$/i.test(main)) return undefined;
  const book = decodeText(zip.read(main));
  const relations = relationsOf(zip, main);
  const partOf = (wanted: string) => {
    const path = relations.find(({ kind }) => kind === wanted)?.path;
    return path && zip.has(path) ? decodeText(zip.read(path)) : '';
  };
  const is1904 = /^(1|true)$/.test(elementsIn(book, 'workbookPr')[0]?.date1904 ?? '');
  const shared = {
    strings: stringsIn(partOf('sharedStrings')),
    styles: stylesIn(partOf('styles')),
    unixDay: is1904 ? UNIX_DAY.from1904 : UNIX_DAY.from1900,
  };
  const paths = new Map(relations.map(({ id, path }) => [id, path]));
  return elementsIn(book, 'sheet', 'sheets').map(({ name = '', state = 'visible', id }) => ({
    name,
    isHidden: state !== 'visible',
    open() {
      const path = paths.get(id);
      if (path === undefined) throw new Damaged();
      return new Worksheet(decodeText(zip.read(path)), shared);
    },
  }));
}
