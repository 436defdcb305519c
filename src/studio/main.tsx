import { createRoot } from 'react-dom/client';
import '@xyflow/react/dist/base.css';
import 'uplot/dist/uPlot.min.css';
import { App } from './app/app.js';
import { followChanges } from './state/following.js';
import { start } from './state/opening.js';
import { complain } from './state/store.js';
import './styles/base.css';
import './styles/blocks.css';
import './styles/canvas.css';
import './styles/frame.css';
import './styles/gallery.css';
import './styles/markdown.css';
import './styles/overlays.css';
import './styles/panels.css';
import './styles/results.css';
import './styles/wires.css';
import './styles/studies.css';

// An action that is refused throws, and the user is told why.
addEventListener('error', ({ error }) => error && complain(error));
addEventListener('unhandledrejection', ({ reason }) => complain(reason));

addEventListener('hashchange', start);

followChanges();
createRoot(document.getElementById('studio') as HTMLElement).render(<App />);
start();
