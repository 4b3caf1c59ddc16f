/** Tells whether an error means that the system or Deno does not let dk read something. */
export function isForbidden(error: unknown): boolean {
  return error instanceof Deno.errors.PermissionDenied || error instanceof Deno.errors.NotCapable;
}
