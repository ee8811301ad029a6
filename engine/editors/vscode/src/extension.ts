// Starts `irisrs lsp`, and keeps the goal panel in step with the cursor.

import { commands, type ExtensionContext, languages, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

import { GoalPanel } from "./goals";

let client: LanguageClient | undefined;

async function start(): Promise<void> {
  await deactivate();
  const command = workspace.getConfiguration("irisrs").get("path", "irisrs");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "irisrs" }));
  const starting = new LanguageClient("irisrs", "irisrs", { command, args: ["lsp"] }, { documentSelector });
  // The client reports a failure itself, and the goal panel says what to do about it.
  client = await starting.start().then(() => starting, () => undefined);
}

export async function activate(context: ExtensionContext): Promise<void> {
  const panel = new GoalPanel(() => client);
  const refresh = (): void => void panel.refresh();
  const restart = (): Promise<void> => start().then(refresh);
  context.subscriptions.push(
    panel,
    commands.registerCommand("irisrs.showGoals", () => panel.show()),
    commands.registerCommand("irisrs.restart", restart),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("irisrs.path") && restart()),
    window.onDidChangeTextEditorSelection(refresh),
    window.onDidChangeActiveTextEditor(refresh),
    // An edit of an import changes the goals, though the cursor stays.
    languages.onDidChangeDiagnostics(refresh),
  );
  await start();
  if (workspace.getConfiguration("irisrs").get("openGoals")) {
    await panel.show();
  }
}

export async function deactivate(): Promise<void> {
  const running = client;
  client = undefined;
  await running?.dispose();
}
