// Chooses the compiler of a command. A pinned version is obeyed: the script's, its project's, or
// the lock's. Within the pin, dk uses the compiler that is already available, until the code or a
// package turns out to need another version.

import { DkError, formatPlace, type Place } from "../../base/errors.ts";
import { basename } from "../../base/path.ts";
import { allOf, satisfies } from "../../base/versions.ts";
import { selectedByLock } from "../../project/lock_check.ts";
import { displayPath } from "../../build/display_name.ts";
import type { Project } from "../../project/project.ts";
import type { InstallOptions } from "../../toolchain/install_packages.ts";
import { openToolchain } from "../../toolchain/open_toolchain.ts";
import type { Toolchain, ToolchainRequest } from "../../toolchain/toolchain.ts";
import type { Settings } from "../settings.ts";
import { ignoreProject } from "./nearest_project.ts";
import { recallNeeds, rememberNeeds } from "./remembered_needs.ts";
import { constraintOf, describeNeed, reasonOf, type VersionNeed } from "./version_need.ts";

/** The `ocaml` of a script's `[@@@dk { … }]`. */
export interface ScriptPin {
  text: string;
  place: Place;
}

/** A tool's options for the choice of compiler. */
export interface ChoiceOptions {
  /** The compiler's version, in place of every pin. */
  ocaml?: string;
  /** Accepts libraries and versions that differ from `dk.lock`, in order to rewrite it. */
  updateLock?: boolean;
  /** What to select in place of what `dk.lock` names, while that is being rewritten. */
  lock?: ToolchainRequest["lock"];
  /** Asks the user before opam builds anything, for tools that are used on untrusted code. */
  asksBeforeOpam?: boolean;
}

/** What a choice starts from. */
interface ChoiceInput extends ChoiceOptions {
  settings: Settings;
  /** The project directory. */
  own: Project;
  /** The project whose pins count for the entry. */
  deciding?: Project;
}

/** The compiler of one workspace. It changes as the code's needs become known. */
export class CompilerChoice {
  readonly #input: ChoiceInput;
  #deciding?: Project;
  #scriptPin?: ScriptPin;
  #request: ToolchainRequest;
  #toolchain?: Toolchain;
  /** The version needs that earlier runs cached. They are checked against each analysis. */
  #recalled?: VersionNeed[];
  /** The version needs that this command has found. */
  readonly #found: VersionNeed[];

  constructor(input: ChoiceInput) {
    const { retry } = input.settings;
    this.#input = input;
    this.#deciding = input.deciding;
    this.#request = this.#makeRequest();
    this.#found = retry?.needs ?? [];
    if (retry && input.ocaml === undefined) retry.moveFor ??= (error) => this.moveFor(error);
  }

  /** What decides which compiler is used and what may be installed. */
  get request(): ToolchainRequest {
    return this.#request;
  }

  /** The project whose pins and flags count for the entry, if any does. */
  get project(): Project | undefined {
    return this.#deciding;
  }

  /** The compiler in use. {@linkcode toolchain} must have been awaited since the pins changed. */
  get current(): Toolchain {
    return this.#toolchain!;
  }

  /** What the code is known to need of the compiler. */
  get needs(): VersionNeed[] {
    return [...this.#recalled ?? [], ...this.#found];
  }

  /** What the deciding project's lock selects. Another project's damaged lock is only a warning. */
  #lockFor(pin: string | undefined): ToolchainRequest["lock"] {
    const { settings: { witness, entry }, own, ocaml, updateLock, lock } = this.#input;
    const project = this.#deciding, script = entry?.kind === "file" ? entry.path : undefined;
    if (updateLock) return lock;
    try {
      return project && ocaml === undefined
        ? selectedByLock(project, { witness, script, pin })
        : undefined;
    } catch (error) {
      if (project === own) throw error;
      return this.#deciding = ignoreProject(project!.dir, error, witness);
    }
  }

  #makeRequest(): ToolchainRequest {
    const lock = this.#lockFor(this.#scriptPin?.text ?? this.#deciding?.config.ocaml);
    const { settings, own, ocaml, asksBeforeOpam } = this.#input, project = this.#deciding;
    const { dataHome, witness, envUrlBase, offline, policy } = settings, pin = this.#scriptPin;
    return {
      dataHome,
      witness,
      version: ocaml ?? pin?.text ?? project?.config.ocaml,
      pinnedIn: pin
        ? formatPlace({ path: displayPath(pin.place.path), line: pin.place.line })
        : project === own
        ? undefined
        : project?.file,
      lock,
      envUrlBase,
      offline,
      allowInsecureHttp: policy.allowInsecureHttp,
      asksBeforeOpam: asksBeforeOpam || policy.sandbox ||
        settings.buildActions === "confined or skipped",
    };
  }

  /** Takes changed pins into account. Tells whether the compiler must be opened again. */
  #repin(): boolean {
    const before = this.#request;
    this.#request = this.#makeRequest();
    const hasChanged = before.version !== this.#request.version ||
      JSON.stringify(before.lock) !== JSON.stringify(this.#request.lock);
    if (hasChanged) this.#toolchain = undefined;
    return hasChanged;
  }

  /** Obeys the entry's own pin, or its lack of one. Tells whether the compiler may have changed. */
  pinByScript(pin: ScriptPin | undefined): boolean {
    this.#scriptPin = pin;
    return this.#repin();
  }

  /** Switches to the pins of the project directory. Tells whether the compiler may have changed. */
  pinByOwnProject(): boolean {
    this.#deciding = this.#input.own;
    return this.#repin();
  }

  async #openPinned(): Promise<Toolchain> {
    const project = this.#deciding, { own, ocaml, settings } = this.#input;
    try {
      return await openToolchain(this.#request);
    } catch (error) {
      const isOthersPin = project && project !== own && !this.#scriptPin && ocaml === undefined;
      if (!isOthersPin) throw error;
      this.#deciding = undefined;
      if (!this.#repin()) throw error;
      ignoreProject(project.dir, error, settings.witness);
      return await openToolchain(this.#request);
    }
  }

  async #move(from: Toolchain, needs: readonly VersionNeed[]): Promise<Toolchain> {
    const unmet = needs.findLast((need) => !satisfies(from.version, constraintOf(need)));
    if (!unmet) return from;
    const { moveToolchain } = await import("../../toolchain/move_toolchain.ts");
    const constraint = allOf(...needs.map(constraintOf))!;
    return await moveToolchain(from, { constraint, reason: reasonOf(unmet) }, this.#request);
  }

  /** The compiler, which is installed if need be. */
  async toolchain(): Promise<Toolchain> {
    if (this.#toolchain) return this.#toolchain;
    const pinned = await this.#openPinned();
    if (this.#input.ocaml !== undefined) return this.#toolchain = pinned;
    this.#recalled ??= await recallNeeds(this.#input.settings);
    return this.#toolchain = await this.#move(pinned, this.needs).catch((error) => {
      if (!(error instanceof DkError)) throw error;
      // Keep the pinned compiler: it will reject the code again, with a more helpful error.
      this.#recalled = [];
      return pinned;
    });
  }

  /** Switches to a toolchain in which a program or a C library has just been installed. */
  adopt(toolchain: Toolchain): void {
    this.#toolchain = toolchain;
  }

  /**
   * Installs findlib packages, each perhaps with a version. It may move to a compiler that has them.
   *
   * @throws {DkError} If they cannot be installed.
   */
  async install(requirements: readonly string[], options: InstallOptions = {}): Promise<Toolchain> {
    const { installPackages } = await import("../../toolchain/install_packages.ts");
    const from = await this.toolchain(), within = allOf(...this.needs.map(constraintOf));
    const stay = options.stay ?? this.#input.ocaml !== undefined;
    const order = { within, ...options, stay };
    return this.#toolchain = await installPackages(from, requirements, this.#request, order);
  }

  /**
   * Forgets the needs of sources that the program no longer has. Tells whether the compiler may
   * have changed.
   */
  async forgetUnreached(): Promise<boolean> {
    const { settings } = this.#input, { files } = settings.witness.observations;
    const reached = this.#recalled?.filter(({ path }) => Object.hasOwn(files, path!));
    if (reached?.length === this.#recalled?.length) return false;
    this.#recalled = reached;
    this.#toolchain = undefined;
    await rememberNeeds(settings, this.needs);
    return true;
  }

  /**
   * Moves to another compiler if an error shows that the code was written for one. Tells whether it
   * did, in which case the work must start again from the analysis.
   *
   * @throws {DkError} With the compiler's messages, if no allowed version is available.
   */
  async moveFor(error: DkError): Promise<boolean> {
    const { settings, ocaml } = this.#input, { entry, witness } = settings, from = this.#toolchain;
    if (!from || ocaml !== undefined) return false;
    const { findNeed } = await import("./find_need.ts");
    const origins = entry?.kind === "adhoc" ? entry.origins : undefined;
    const sources = { origins, mayRead: (path: string): boolean => witness.mayRead(path) };
    const need = findNeed(error, { version: from.version, sources });
    if (!need || this.#found.some(({ what }) => what === need.what)) return false;
    try {
      this.#refuseClash(need);
      this.#toolchain = await this.#move(from, [...this.needs, need]);
    } catch (refusal) {
      if (!(refusal instanceof DkError)) throw refusal;
      const output = [error.output, refusal.output].filter(Boolean).join("\n");
      const { message, hint } = refusal;
      throw new DkError(message, { output, hint, place: error.place, cause: error });
    }
    this.#found.push(need);
    await rememberNeeds(settings, this.needs);
    return true;
  }

  #refuseClash(need: VersionNeed): void {
    const excludes = (newer: VersionNeed, older: VersionNeed): boolean =>
      !!newer.since && !!older.until && !satisfies(newer.since, `< ${older.until}`);
    const other = this.needs.find((known) => excludes(known, need) || excludes(need, known));
    if (!other) return;
    const cite = (each: VersionNeed): string =>
      `\n  ${each.path ? `${basename(each.path)}: ` : ""}${describeNeed(each)}`;
    throw new DkError(`No version of OCaml can build this program:${cite(other)}${cite(need)}`, {
      hint: "Replace one of the two",
    });
  }
}
