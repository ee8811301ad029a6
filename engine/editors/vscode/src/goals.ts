// The panel with the goals at the cursor. It runs no script.

import { type Disposable, ViewColumn, type WebviewPanel, window } from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";

interface Goals {
  goals: string | null;
}

function page(text: string): string {
  const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `<!doctype html>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<pre style="font: var(--vscode-editor-font-size) var(--vscode-editor-font-family); white-space: pre-wrap">${escaped}</pre>`;
}

export class GoalPanel implements Disposable {
  private panel: WebviewPanel | undefined;
  /** How many times goals have been asked for. Only the answer to the last request is shown. */
  private asked = 0;

  constructor(private readonly client: () => LanguageClient | undefined) {}

  async show(): Promise<void> {
    if (this.panel === undefined) {
      this.panel = window.createWebviewPanel("irisrs.goals", "Goals", { viewColumn: ViewColumn.Beside, preserveFocus: true });
      this.panel.onDidDispose(() => (this.panel = undefined));
    } else {
      this.panel.reveal(undefined, true);
    }
    await this.refresh();
  }

  async refresh(): Promise<void> {
    const [editor, client] = [window.activeTextEditor, this.client()];
    if (this.panel === undefined || editor?.document.languageId !== "irisrs") {
      return;
    }
    if (client === undefined) {
      this.panel.webview.html = page("The server is not running. Install irisrs, or give its path in the setting irisrs.path.");
      return;
    }
    const turn = ++this.asked;
    const place = client.code2ProtocolConverter.asTextDocumentPositionParams(editor.document, editor.selection.active);
    const text = await client.sendRequest<Goals>("irisrs/goals", place).then(
      ({ goals }) => goals ?? "The cursor is in no proof.",
      (error: Error) => `No goals: ${error.message}.`,
    );
    if (turn === this.asked && this.panel !== undefined) {
      this.panel.webview.html = page(text);
    }
  }

  dispose(): void {
    this.panel?.dispose();
  }
}
