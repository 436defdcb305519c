import { tryContent } from '../document/content.js';
import { isShipped, labelOf, stemOf } from '../document/names.js';
import { textIn } from '../document/project.js';
import { unsavedDrafts } from '../state/drafts.js';
import { isServed } from '../state/host.js';
import { open, openDraft, openEmpty, openPicked } from '../state/opening.js';
import { useStudio } from '../state/store.js';
import { Icon } from './controls.js';

/** The diagram that a new user should meet first. */
const FIRST = 'memory-mrac';

interface Card {
  id: string;
  text: string;
  /** In place of the diagram's description. */
  about?: string;
  onOpen(): unknown;
}

function Shelf({ title, cards }: { title: string; cards: Card[] }) {
  if (cards.length === 0) return null;
  return (
    <section>
      <h2>{title}</h2>
      <div className="cards">
        {cards.map(({ id, text, about, onOpen }, index) => (
          <button key={index} className="card" onClick={onOpen}>
            <strong>{tryContent(text)?.title || stemOf(id)}</strong>
            <span>{about ?? tryContent(text)?.description}</span>
            <code>{labelOf(id)}</code>
          </button>
        ))}
      </div>
    </section>
  );
}

export function Gallery() {
  const state = useStudio((whole) => whole);
  const drafts = unsavedDrafts().map((draft): Card => ({
    id: draft.project.root,
    text: textIn({ ...state, project: draft.project }, draft.project.root),
    about: draft.time ? `Changed ${new Date(draft.time).toLocaleString()}` : undefined,
    onOpen: () => openDraft(draft),
  }));
  const all = Object.entries(state.library)
    .flatMap(([id, text]) => (typeof text === 'string' ? { id, text, onOpen: () => open(id) } : []))
    .filter(({ id }) => !drafts.some((draft) => draft.id === id));
  const whole = all.filter(({ text }) => !tryContent(text)?.inputs.length);
  const fed = all.filter((card) => !isShipped(card.id) && !whole.includes(card));
  const examples = whole
    .filter(({ id }) => isShipped(id))
    .sort((a, b) => Number(stemOf(b.id) === FIRST) - Number(stemOf(a.id) === FIRST));
  return (
    <main className="gallery">
      <header>
        <div>
          <h1>
            <Icon name="logo" /> Loopwright
          </h1>
          <p>Draw a block diagram, run it, and compare controllers.</p>
        </div>
        {!isServed && (
          <label className="button">
            Open files…
            <input
              type="file"
              multiple
              onChange={({ target }) => openPicked([...(target.files ?? [])])}
            />
          </label>
        )}
        <button className="primary" onClick={openEmpty}>
          <Icon name="plus" /> New diagram
        </button>
      </header>
      <Shelf title="Unsaved work" cards={drafts} />
      <Shelf title={`In ${state.folder}`} cards={whole.filter(({ id }) => !isShipped(id))} />
      <Shelf title="With inputs: your subsystems, and plants to fit" cards={fed} />
      <Shelf title="Examples" cards={examples} />
    </main>
  );
}
