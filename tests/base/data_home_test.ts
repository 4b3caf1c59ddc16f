import { assertEquals } from "@std/assert";
import { defaultDataHome } from "../../lib/base/data_home.ts";

function machine(env: Record<string, string>, folders: string[], registry?: string | null) {
  return {
    windows: registry !== undefined,
    env: (name: string) => env[name] || undefined,
    exists: (path: string) => folders.includes(path),
    localAppData: () => registry ?? undefined,
  };
}

const SHARED = ["/opt/diskuv/x", "/opt/diskuv/h", "/opt/diskuv/usr/share/dkcoder"];

Deno.test("on Unix each rule of the data home gives way to the next", () => {
  const env = { DKCODER_DATA_HOME: "/d", CI: "true", XDG_DATA_HOME: "/x", HOME: "/h" };
  const folders = [...SHARED];
  const steps: [string, () => unknown][] = [
    ["/d", () => env.DKCODER_DATA_HOME = ""],
    [".z-dk/tools", () => env.CI = "1"],
    ["/opt/diskuv/x/dkcoder", () => folders.shift()],
    ["/opt/diskuv/h/.local/share/dkcoder", () => folders.shift()],
    ["/opt/diskuv/usr/share/dkcoder", () => folders.shift()],
    ["/x/dkcoder", () => env.XDG_DATA_HOME = ""],
    ["/h/.local/share/dkcoder", () => env.HOME = ""],
  ];
  for (const [want, disable] of steps) {
    assertEquals(defaultDataHome(machine(env, folders)), want);
    disable();
  }
  assertEquals(defaultDataHome(machine(env, folders)), undefined);
});

Deno.test("on Windows the registry decides, and neither HOME nor LOCALAPPDATA", () => {
  const env = { HOME: "/h", LOCALAPPDATA: "C:\\Other" };
  assertEquals(defaultDataHome(machine(env, SHARED, "C:\\L")), "C:\\L\\Programs\\DkCoder");
  assertEquals(defaultDataHome(machine({ XDG_DATA_HOME: "/x" }, SHARED, "C:\\L")), "/x/dkcoder");
  assertEquals(defaultDataHome(machine(env, SHARED, null)), undefined);
});
