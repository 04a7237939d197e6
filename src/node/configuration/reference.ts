/** The option table for readers: as `--help` prints it, and as the manual shows it. */
import { isDerived, type Option, optionList } from "./options.ts";

const effective = optionList.filter(([, option]) => !option.ignored);
const ignored = optionList.filter(([, option]) => option.ignored);

export function helpText(): string {
  const entry = (usage: string, help: string) => `  ${usage}\n      ${help}`;
  return [
    "Usage: messina [options]",
    "       messina cluster [--nodes <count>] [options]",
    "",
    "Runs a Messina node. Write an option as --name value or --name=value. It can also be set as `some_name: value`",
    "in the options file, or as MESSINA_SOME_NAME in the environment, which overrides the file; a flag overrides both.",
    "",
    "`cluster` runs three nodes, or --nodes, on the loopback addresses from --listen-address upwards. Each takes the",
    "options, and a directory of its own under --workdir.",
    "",
    "Options:",
    entry("--options-file <path>", "A YAML file of options."),
    ...effective.map(([name, option]) =>
      entry(`${flagOf(name)} <${option.type.name}>`, `${option.help} Default: ${defaultOf(option)}.`),
    ),
    entry("--help", "Prints this text."),
    entry("--version", "Prints the version."),
    "",
    "ScyllaDB options that are accepted and have no effect:",
    ...ignored.map(([name, option]) => entry(`${flagOf(name)} <${option.type.name}>`, option.help)),
  ].join("\n");
}

export function markdownTables(): string {
  const row = (...cells: string[]) => `| ${cells.join(" | ")} |`;
  const shownDefault = (option: Option<unknown>) =>
    isDerived(option.default) ? defaultOf(option) : `\`${defaultOf(option)}\``;
  return [
    row("Option", "Type", "Default", "Live", "Meaning"),
    "|---|---|---|---|---|",
    ...effective.map(([name, option]) =>
      row(
        `\`${name}\``,
        option.type.name.replaceAll("|", ", "),
        shownDefault(option),
        option.live ? "yes" : "",
        option.help,
      ),
    ),
    "",
    "These ScyllaDB options are accepted with a notice and have no effect:",
    "",
    row("Option", "Why"),
    "|---|---|",
    ...ignored.map(([name, option]) => row(`\`${name}\``, option.help)),
  ].join("\n");
}

function flagOf(name: string): string {
  return `--${name.replaceAll("_", "-")}`;
}

function defaultOf(option: Option<unknown>): string {
  return isDerived(option.default) ? option.default.derived : String(option.default);
}
