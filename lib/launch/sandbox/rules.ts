/** Absolute paths, each standing for all that lies under it. */
export interface Paths {
  allow: readonly string[];
  /** Wins over `allow`. */
  deny: readonly string[];
}

/** What one confined process and its children may do. Warm runs store it, as part of a command. */
export interface Rules {
  version: 1;
  read: Paths;
  write: Paths;
  execute: Paths;
  /** `internet` leaves out local sockets, through which a daemon could act for the script. */
  sockets: "none" | "internet" | "all";
  /** Whether modes, owners and times of files may be changed, which Landlock does not limit. */
  metadata: boolean;
  /** A folder to make, and to name in `TMPDIR`. */
  temporary?: string;
  env: {
    /** A variable is inherited if each list has a pattern for it. A pattern may end in `*`. */
    keep: (readonly string[])[];
    drop: string[];
    set: Record<string, string>;
  };
}
