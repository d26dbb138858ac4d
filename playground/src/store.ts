// What is kept across a reload. If the browser refuses to keep it, it lasts as long as the page.

const prefix = "gdp:";

export class Store {
  private readonly unkept = new Map<string, string>();

  constructor(private readonly refused: () => void) {}

  get(key: string): string | undefined {
    try {
      return this.unkept.get(key) ?? localStorage.getItem(prefix + key) ?? undefined;
    } catch {
      return undefined;
    }
  }

  set(key: string, value: string) {
    try {
      localStorage.setItem(prefix + key, value);
      this.unkept.delete(key);
    } catch {
      this.unkept.set(key, value);
      this.refused();
    }
  }

  /** A list is kept as lines, so none of its items may hold a line end. */
  list(key: string): string[] {
    return (this.get(key) ?? "").split("\n").filter(Boolean);
  }

  /** Calls back with each key that another tab changes. */
  watch(changed: (key: string) => void) {
    addEventListener("storage", ({ key }) => key?.startsWith(prefix) && changed(key.slice(prefix.length)));
  }
}
