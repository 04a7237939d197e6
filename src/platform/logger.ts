export type LogLevel = "error" | "warn" | "info" | "debug";

/** One line an event. The component names the part of the node that speaks, such as `commitlog`. */
export type Logger = Readonly<Record<LogLevel, (component: string, message: string) => void>>;
