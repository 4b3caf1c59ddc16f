import { DkError } from "../../base/errors.ts";
import type { CompilerRetry, Settings } from "../settings.ts";

/**
 * Runs a tool's work, and retries with another compiler whenever the error shows that the code
 * needs another version of OCaml.
 */
export async function withFittingCompiler<T>(
  settings: Settings,
  work: (settings: Settings) => Promise<T>,
): Promise<T> {
  const needs: CompilerRetry["needs"] = [];
  while (true) {
    const retry: CompilerRetry = { needs };
    try {
      return await work({ ...settings, retry });
    } catch (error) {
      if (!(error instanceof DkError) || !await retry.moveFor?.(error)) throw error;
    }
  }
}
