// A link carries the page's state in its fragment, which a browser sends to no host.

export function encode(state) {
  const binary = Array.from(new TextEncoder().encode(JSON.stringify(state)), (byte) => String.fromCharCode(byte)).join("");
  return btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Returns the fields of a link that have the right types, or undefined if it is damaged. */
export function decode(fragment) {
  try {
    const bytes = Uint8Array.from(atob(fragment.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));
    const { program, machine, wast, edited, models, view } = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
    if (typeof program !== "string") return undefined;
    return {
      program,
      machine: machine === true,
      wast: wast === true,
      edited: typeof edited === "string" ? edited : "",
      models: Array.isArray(models) ? models.filter((name) => typeof name === "string") : [],
      view: ["verify", "rewrite"].includes(view) ? view : "outcomes",
    };
  } catch {
    return undefined;
  }
}
