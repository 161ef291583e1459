"use strict";

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const server = { command: workspace.getConfiguration("psicert").get("path"), args: ["lsp"] };
  client = new LanguageClient("psicert", server, { documentSelector: [{ language: "psi" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
