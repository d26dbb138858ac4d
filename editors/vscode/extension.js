// Starts `gdp lsp` for .gdp files.
"use strict";

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
async function start() {
  const command = vscode.workspace.getConfiguration("gdp").get("path", "gdp");
  client = new LanguageClient("gdp", "GDP", { command, args: ["lsp"] }, { documentSelector: [{ language: "gdp" }] });
  try {
    await client.start();
  } catch {
    client = undefined;
    void vscode.window.showErrorMessage(`Cannot run "${command} lsp". Install gdp, or give its path in the setting gdp.path.`);
  }
}

/** @returns {Promise<void>} */
async function stop() {
  const running = client;
  client = undefined;
  await running?.stop();
}

/**
 * @param {vscode.ExtensionContext} context
 * @returns {Promise<void>}
 */
async function activate(context) {
  const restarter = vscode.workspace.onDidChangeConfiguration(async (change) => {
    if (change.affectsConfiguration("gdp.path")) {
      await stop();
      await start();
    }
  });
  context.subscriptions.push(restarter);
  await start();
}

module.exports = { activate, deactivate: stop };
