/** Rewrites the option tables at the end of `docs/configuration.md`. */
import { markdownTables } from "../src/node/configuration/reference.ts";

const heading = "\n## Options\n\n";
const page = Bun.file(new URL("../docs/configuration.md", import.meta.url));
const [prose] = (await page.text()).split(heading);
await Bun.write(page, `${prose}${heading}${markdownTables()}\n`);
