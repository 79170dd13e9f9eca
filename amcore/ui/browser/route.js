// What the live app's address shares with a saved file's: a page, its parameters, and where a control leads from there.

export const changed = (params, changes) =>
  Object.fromEntries(Object.entries({ ...params, ...changes }).filter(([, text]) => text != null));

// It announces "change" when the view changes, and "move" for a step of the player.
export class Route extends EventTarget {
  // Where a control leads. In `changes`, null removes a parameter; `keep` drops all those that it does not name.
  // On the pages in `stay`, it leads to no other.
  target({ page = this.page, changes = {}, keep, stay = [] }) {
    if (stay.includes(this.page)) page = this.page;
    const kept = keep ? Object.fromEntries(keep.map((name) => [name, this.params[name]])) : this.params;
    const params = changed(kept, changes);
    return { page, params: Object.keys(params).length ? params : { seed: "1" } }; // a bare link is the opening scenario
  }
}
