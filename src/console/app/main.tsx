import { render } from 'preact';
import { App } from './app.js';
import './styles/base.css';
import './styles/controls.css';
import './styles/editor.css';
import './styles/layout.css';
import './styles/lists.css';
import './styles/messages.css';
import './styles/screens.css';

render(<App />, document.body);
