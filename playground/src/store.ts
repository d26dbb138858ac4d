// What is kept across a reload. If the browser refuses to keep it, it lasts as long as the page.

const prefix = "gdp:";

export class Store {
  private readonly unkept = new Map<string, string>();

  /** All tabs share the local storage, and each has a session storage of its own. */
  constructor(private readonly place: "localStorage" | "sessionStorage", private readonly refused: () => void) {}

  get(key: string): string | undefined {
    try {
      return this.unkept.get(key) ?? window[this.place].getItem(prefix + key) ?? undefined;
    } catch {
      return undefined;
    }
  }

  set(key: string, value: string) {
    try {
      window[this.place].setItem(prefix + key, value);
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

  /** Returns the items of a JSON array that pass a test. */
  items<Item>(key: string, is: (item: unknown) => item is Item): Item[] {
    try {
      return (JSON.parse(this.get(key) ?? "[]") as unknown[]).filter(is);
    } catch {
      return [];
    }
  }
}
