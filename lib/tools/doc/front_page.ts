import { DEPENDENCIES, type Root } from "./contents.ts";

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** The page at the top of the documentation, which odoc's pages link to and odoc does not write. */
export function frontPage(
  title: string,
  contents: { sections: readonly string[]; roots: readonly Root[] },
): string {
  const link = (steps: string[], text: string): string =>
    `<a href="${escaped(steps.map(encodeURIComponent).join("/"))}/index.html">${text}</a>`;
  const rank = (section: string): number =>
    section === title ? 0 : section === DEPENDENCIES ? 2 : 1;
  const sections = contents.sections
    .toSorted((a, b) => rank(a) - rank(b) || a.localeCompare(b))
    .map((section) => {
      const items = contents.roots.filter((root) => root.section === section).map(({ name }) =>
        `<li>${link([section, name], `<code>${escaped(name)}</code>`)}</li>\n`
      );
      const heading = `<h2>${link([section], escaped(section))}</h2>`;
      return `${heading}\n<ul class="modules">\n${items.join("")}</ul>\n`;
    });
  return `<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8"/>
<meta name="viewport" content="width=device-width,initial-scale=1.0"/>
<title>${escaped(title)}</title>
<link rel="stylesheet" href="odoc.css"/>
</head>
<body class="odoc">
<header class="odoc-preamble"><h1>Documentation of ${escaped(title)}</h1></header>
<div class="odoc-content">
${sections.join("")}</div>
</body>
</html>
`;
}
