import * as lsp from "vscode-languageserver/node.js";

/** No progress is shown for work that takes less than this. */
const QUIET_MS = 1000;

/** Has the editor show that some work is going on, if it takes long, as an install does. */
export async function withProgress<T>(
  work: Promise<T>,
  { connection, title }: { connection: lsp.ProtocolConnection; title: string },
): Promise<T> {
  const token = crypto.randomUUID(), { type } = lsp.WorkDoneProgress;
  async function show(): Promise<void> {
    await connection.sendRequest(lsp.WorkDoneProgressCreateRequest.type, { token });
    await connection.sendProgress(type, token, { kind: "begin", title });
    await Promise.allSettled([work]);
    await connection.sendProgress(type, token, { kind: "end" });
  }
  // If the editor refuses or has disconnected, no progress is shown.
  const timer = setTimeout(() => show().catch(() => {}), QUIET_MS);
  try {
    return await work;
  } finally {
    clearTimeout(timer);
  }
}
