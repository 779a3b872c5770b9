import { app, BrowserWindow, nativeTheme, type WebContents } from 'electron';
import { CHANNELS } from '../../core/contract/transport';
import { logTrace } from '../storage/log';
import { APP_ORIGIN } from './protocol';
import { readPlacement, savePlacement } from './window-placement';

const CRASHES_BEFORE_GIVING_UP = 5;

export class MainWindow {
  readonly contents: WebContents;
  private readonly window: BrowserWindow;
  private zoom = 1;
  private mayClose = false;
  private unresponsive = false;
  private crashes = 0;

  constructor(preload: string) {
    const placement = readPlacement(app.getPath('userData'));
    this.window = new BrowserWindow({
      ...placement.bounds,
      minWidth: 1024,
      minHeight: 680,
      title: 'Docent',
      autoHideMenuBar: true,
      backgroundColor: (placement.dark ?? nativeTheme.shouldUseDarkColors) ? '#16171b' : '#ffffff',
      webPreferences: { preload, sandbox: true, contextIsolation: true, spellcheck: false },
    });
    if (placement.maximized) this.window.maximize();
    this.contents = this.window.webContents;
    this.contents.on('did-navigate', () => this.setZoom(this.zoom));
    this.contents.on('render-process-gone', (_event, { reason }) => {
      logTrace({ what: 'run the window', codes: [reason], places: [] }, 'window');
      this.recover();
    });
    this.window.on('unresponsive', () => this.setUnresponsive(true));
    this.window.on('responsive', () => this.setUnresponsive(false));
    this.window.on('close', (event) => {
      if (this.mayClose || !this.canAnswer())
        return savePlacement(app.getPath('userData'), this.window);
      // The page stores its drafts first, and then asks for the close itself.
      event.preventDefault();
      this.contents.send(CHANNELS.event, 'app/closing');
    });
    void this.window.loadURL(`${APP_ORIGIN}/index.html`);
  }

  setZoom(zoom: number): void {
    this.zoom = zoom;
    // The user can close the window before the settings have been read.
    if (!this.contents.isDestroyed() && this.contents.getZoomFactor() !== zoom)
      this.contents.setZoomFactor(zoom);
  }

  /** macOS takes the icon from the app's bundle instead. */
  setIcon(path: string): void {
    if (process.platform !== 'darwin' && !this.window.isDestroyed()) this.window.setIcon(path);
  }

  reveal(): void {
    if (this.window.isMinimized()) this.window.restore();
    this.window.focus();
  }

  closeNow(): void {
    this.mayClose = true;
    this.window.close();
  }

  private canAnswer(): boolean {
    return !this.unresponsive && !this.contents.isCrashed() && !this.contents.isLoading();
  }

  private setUnresponsive(unresponsive: boolean): void {
    this.unresponsive = unresponsive;
  }

  /** Tabs and drafts are on disk, so a fresh page carries on where the crashed one stopped. */
  private recover(): void {
    this.unresponsive = false;
    if (this.mayClose || ++this.crashes > CRASHES_BEFORE_GIVING_UP) return;
    void this.window.loadURL(`${APP_ORIGIN}/index.html#recovered`);
  }
}
