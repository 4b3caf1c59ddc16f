import { DkError } from "../../base/errors.ts";
import type { CompilerRetry, Settings } from "../settings.ts";

/**
 * Does a tool's work, and does it again with another compiler for as long as its error shows that
 * the code was written for one.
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
