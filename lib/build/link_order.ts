/** How many object files, the runtime's and the prelude's, are linked before the packages. */
export const BEFORE_PACKAGES = 2;
