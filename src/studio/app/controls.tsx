/** Small parts that every panel uses. */
import type { ReactNode } from 'react';

/** Strokes on a square of 16. */
const ICONS = {
  logo: 'M0 6h5V2h6v8H5V6m6 0h5m-2 0v8H2V6',
  run: 'M4.5 2.5v11l9-5.5z',
  stop: 'M4 4h8v8H4z',
  undo: 'M5.5 3 2.5 6l3 3m-3-3h7a3.5 3.5 0 0 1 0 7H6',
  redo: 'm10.5 3 3 3-3 3m3-3h-7a3.5 3.5 0 0 0 0 7H10',
  close: 'm4 4 8 8m0-8-8 8',
  plus: 'M8 3v10M3 8h10',
  minus: 'M3 8h10',
  fit: 'M2 6V2h4m4 0h4v4m0 4v4h-4m-4 0H2v-4',
  arrange: 'M1.5 6h4v4h-4zm9-4h4v4h-4zm0 8h4v4h-4zm-5-2H8m2.5-4H8v8h2.5',
  group: 'M2 2h12v12H2zm3 4h2v4H5zm4 0h2v4H9z',
  up: 'M13 8H3m4-4L3 8l4 4',
  down: 'm4 6 4 4 4-4',
  pin: 'M6 2h4v5l2 3H4l2-3zm2 8v4',
  merge: 'M1.5 3.5h3L9 8h5.5m-13 4.5h3L9 8m3-2.5L14.5 8 12 10.5',
  split: 'M1.5 8H6l4.5-4.5h4M6 8l4.5 4.5h4',
  download: 'M8 2v8M4.5 7 8 10.5 11.5 7M3 13.5h10',
  copy: 'M5.5 5.5h8v8h-8zm-3 5v-8h8',
  remove: 'M3 4h10M6 4V2.5h4V4M4.5 4l.5 9.5h6l.5-9.5',
};

export type IconName = keyof typeof ICONS;

export const Icon = ({ name }: { name: IconName }) => (
  <svg className={`icon icon-${name}`} viewBox="0 0 16 16" aria-hidden>
    <path d={ICONS[name]} />
  </svg>
);

export const classes = (...names: (string | false | undefined)[]) =>
  names.filter(Boolean).join(' ');

interface ButtonProps {
  label: string;
  icon: IconName;
  keys?: string;
  disabled?: boolean;
  onClick(): unknown;
}

export const IconButton = ({ label, icon, keys, disabled, onClick }: ButtonProps) => (
  <button
    type="button"
    className="quiet square"
    aria-label={label}
    title={keys ? `${label} (${keys})` : label}
    disabled={disabled}
    onClick={() => onClick()}
  >
    <Icon name={icon} />
  </button>
);

export const Section = ({ title, children }: { title: string; children: ReactNode }) => (
  <section className="section">
    <h3>{title}</h3>
    {children}
  </section>
);

export const FaultNotes = ({ messages }: { messages: readonly string[] }) =>
  messages.map((message, index) => (
    <p key={index} className="fault-note">
      {message}
    </p>
  ));
