import { type Area, areaOf, AREAS } from "../../base/data_home.ts";
import { listIfExists } from "../../base/files.ts";
import { measure } from "./inventory.ts";
import { formatSize } from "./limits.ts";

/** The areas whose members are few and large, and have names that mean something to a person. */
const ITEMISED: Area[] = ["toolchains", "targets", "libraries"];

function row(bytes: number, text: string): string {
  return `${formatSize(bytes).padStart(10)}  ${text}\n`;
}

/** Says what takes the space in a data home, the largest first. */
export function spaceReport(dataHome: string): string {
  const areas = (Object.keys(AREAS) as Area[]).map((area) => {
    const dir = areaOf(dataHome, area);
    const members = listIfExists(dir).map(({ name }) => ({ name, ...measure(`${dir}/${name}`) }));
    members.sort((a, b) => b.bytes - a.bytes);
    return { area, members, bytes: members.reduce((sum, { bytes }) => sum + bytes, 0) };
  }).filter(({ bytes }) => bytes > 0).sort((a, b) => b.bytes - a.bytes);
  const rows = areas.flatMap(({ area, members, bytes }) => [
    row(bytes, `${area}: ${AREAS[area]}`),
    ...ITEMISED.includes(area) ? members.map(({ name, bytes }) => row(bytes, `  ${name}`)) : [],
  ]);
  return rows.join("") + row(areas.reduce((sum, { bytes }) => sum + bytes, 0), `in ${dataHome}`);
}
