import { useMemo, useState, type KeyboardEvent } from 'react';
import type { Mark } from '../../drawing/diagram/marks.js';
import { SUBSYSTEM, tryContent } from '../document/content.js';
import { stemOf } from '../document/names.js';
import { textIn } from '../document/project.js';
import { sampleOf } from '../drawing/layout.js';
import { blankFace, boxOf } from '../drawing/scene.js';
import { addBlock, type Newcomer } from '../state/editing.js';
import { parts } from '../state/level.js';
import { current, useStudio } from '../state/store.js';
import { Marks } from './canvas/marks.js';
import { SEARCH } from './keys.js';
import { Markdown } from './markdown.js';

export interface Offer extends Newcomer {
  family: string;
  summary: string;
  aliases: readonly string[];
}

/** What is being dragged to the canvas. The drag's own data cannot be read before the drop. */
export const carried: { offer?: Offer } = {};

/** Simulink's blocks for which none is needed here, with what to do instead. */
const ADVICE: [names: string[], advice: string][] = [
  [
    ['scope', 'display', 'xy graph'],
    'A scope needs no block: click a wire to plot it, and Shift+click to add another.',
  ],
  [['outport', 'out1', 'to workspace', 'to file'], 'Right-click a wire, and log it as an output.'],
  [['inport', 'in1'], "Name the inputs in the diagram's panel, with nothing selected."],
  [['goto', 'from'], 'Right-click a wire, and draw it as a named stub.'],
  [['subsystem'], 'Select some blocks, and press Ctrl+G.'],
  [['terminator'], 'An output needs no wire.'],
];

const plainly = (text: string) =>
  text
    .toLowerCase()
    .replace(/[\s_-]+/g, ' ')
    .trim();

/** Those with every word of the query, the best name first. */
function matching(offers: Offer[], wanted: string): Offer[] {
  const rankOf = (name: string) => {
    const at = plainly(name).indexOf(wanted);
    return at < 0 ? 1000 : 10 * at + name.length;
  };
  const rank = ({ name, aliases }: Offer) =>
    Math.min(rankOf(name), ...aliases.map((alias) => rankOf(alias) + 0.5));
  return offers
    .filter(({ name, aliases, family, summary }) =>
      wanted
        .split(' ')
        .every((word) => plainly(`${name} ${aliases} ${family} ${summary}`).includes(word)),
    )
    .sort((a, b) => rank(a) - rank(b));
}

const ICON = { width: 56, height: 32 };

/** A box that would be too small to read at this size shows its face alone. */
function Icon({ sample: { width, height, marks, face, shape } }: Pick<Offer, 'sample'>) {
  const isFace = ({ attributes }: Mark) => attributes.class === 'face';
  const alone = shape === 'box' && width > 60 && marks.some(isFace) ? face : undefined;
  const { x, y, ...size } = alone ?? { x: 0, y: 0, width, height };
  const shown = alone
    ? marks.filter(isFace)
    : marks.filter(({ attributes }) => attributes.class !== 'name');
  const [across, down] = [
    Math.max(size.width + 4, ICON.width),
    Math.max(size.height + 4, ICON.height),
  ];
  const box = [x + (size.width - across) / 2, y + (size.height - down) / 2, across, down];
  return (
    <svg className="drawn" {...ICON} viewBox={box.join(' ')} aria-hidden>
      <Marks marks={shown} />
    </svg>
  );
}

function Item({ offer, wanted }: { offer: Offer; wanted?: string }) {
  const alias =
    wanted &&
    !plainly(offer.name).includes(wanted) &&
    offer.aliases.find((each) => plainly(each).includes(wanted));
  return (
    <button
      className="offer"
      aria-label={`Add ${offer.name}`}
      title={offer.summary.replaceAll('`', '')}
      draggable
      onDragStart={({ dataTransfer }) => {
        carried.offer = offer;
        dataTransfer.setData('text/plain', offer.name);
      }}
      onDragEnd={() => (carried.offer = undefined)}
      onClick={() => addBlock(offer)}
    >
      <Icon sample={offer.sample} />
      <span>
        {offer.name}
        {alias && <small>also “{alias}”</small>}
      </span>
      {wanted && <Markdown className="hint" text={offer.summary} />}
    </button>
  );
}

function useOffers(): Offer[] {
  const types = useStudio((state) => state.catalogue.types);
  const subsystems = useStudio(parts);
  const ofTypes = useMemo(
    () =>
      Object.entries(types).map(([name, { family, summary, settings, aliases, block }]): Offer => {
        const entry = { type: name, ...settings };
        return {
          name,
          family,
          summary,
          aliases,
          entry,
          sample: sampleOf(boxOf(name, entry, block)),
        };
      }),
    [types],
  );
  const ofFiles = useMemo(
    () =>
      subsystems.map(({ id, family, title, use }): Offer => {
        const [name, entry] = [stemOf(id), { type: SUBSYSTEM, use }];
        const { inputs = [], outputs = {} } = tryContent(textIn(current(), id)) ?? {};
        const face = { ...blankFace(SUBSYSTEM), inputs, outputs: Object.keys(outputs) };
        return {
          name,
          family,
          summary: title,
          aliases: [],
          entry,
          sample: sampleOf(boxOf(name, entry, face)),
        };
      }),
    [subsystems],
  );
  return [...ofTypes, ...ofFiles];
}

function Family({ name, offers }: { name: string; offers: Offer[] }) {
  const [isOpen, setOpen] = useState(false);
  return (
    <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>{name}</summary>
      {isOpen &&
        offers.map((offer, key) => offer.family === name && <Item key={key} offer={offer} />)}
    </details>
  );
}

export function Palette() {
  const offers = useOffers();
  const [query, setQuery] = useState('');
  const wanted = plainly(query);
  const found = wanted ? matching(offers, wanted) : undefined;
  const advice =
    wanted.length > 2 &&
    ADVICE.find(([names]) => names.some((name) => name.startsWith(wanted)))?.[1];
  const families = [...new Set(offers.map(({ family }) => family))];
  const onKeyDown = ({ key }: KeyboardEvent) => {
    if (key === 'Enter' && found?.length) addBlock(found[0]);
    if ((key === 'Enter' && found?.length) || key === 'Escape') setQuery('');
  };
  return (
    <aside className="palette" aria-label="Blocks">
      <input
        id={SEARCH}
        type="search"
        aria-label="Search blocks"
        placeholder="Search blocks"
        autoComplete="off"
        value={query}
        onChange={({ target }) => setQuery(target.value)}
        onKeyDown={onKeyDown}
      />
      <div className="offers">
        {advice && <p className="hint">{advice}</p>}
        {found?.length === 0 && !advice && <p className="hint">No block matches.</p>}
        {found?.map((offer, index) => (
          <Item key={index} offer={offer} wanted={wanted} />
        ))}
        {!found && families.map((family) => <Family key={family} name={family} offers={offers} />)}
      </div>
    </aside>
  );
}
