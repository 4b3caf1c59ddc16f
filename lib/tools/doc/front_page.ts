/** One folder of the documentation. */
export interface Section {
  readonly dir: string;
  readonly title: string;
  /** The modules at its top. */
  readonly modules: readonly string[];
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

/**
 * A page that lists the modules of some sections. odoc's "Up" links lead to such a page, but odoc
 * does not write it.
 *
 * @param place.up The relative path from the page to the top of the documentation.
 * @param place.style The path of odoc's style sheet from there.
 */
export function frontPage(
  sections: readonly Section[],
  { title, style, up = "" }: { title: string; style: string; up?: string },
): string {
  const link = (steps: string[], html: string): string =>
    `<a href="${up}${escaped(steps.map(encodeURIComponent).join("/"))}/index.html">${html}</a>`;
  const lists = sections.map(({ dir, title, modules }) => {
    const items = modules.map((name) => `<li>${link([dir, name], escaped(name))}</li>\n`);
    return `<h2>${link([dir], escaped(title))}</h2>\n<ul class="modules">\n${
      items.join("")
    }</ul>\n`;
  });
  return `<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8"/>
<meta name="viewport" content="width=device-width,initial-scale=1.0"/>
<title>${escaped(title)}</title>
<link rel="stylesheet" href="${up}${escaped(style)}"/>
</head>
<body class="odoc">
<header class="odoc-preamble"><h1>Documentation of ${escaped(title)}</h1></header>
<div class="odoc-content">
${lists.join("")}</div>
</body>
</html>
`;
}
