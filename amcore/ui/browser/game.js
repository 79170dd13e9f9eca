// The game. Each click adds a word to the game's text, and the server answers with the new text and its frame.
// teaching/turns.py describes the text, and play/board.py is the server's side.

import { address } from "./address.js";
import { Controls } from "./controls.js";
import { Frames } from "./frames.js";
import { messages } from "./messages.js";
import { Seat } from "./room.js";
import { Stage } from "./stage.js";

const joined = (...texts) => texts.filter(Boolean).join(".");
const takenOver = new Set(); // the answers that are in the text; drawing the page again repeats one

export class Game extends Stage {
  connect() {
    super.connect();
    this.append(Object.assign(new Controls(), { data: { key: "moves" }, className: "st-key-moves" }));
    this.listen(address, "change", () => this.ask());
  }

  // The address holds the text. In a room it does not, since students pass that link on.
  get moves() {
    return (this.seat ? this.seat.held.moves : address.params.moves) ?? "";
  }

  set moves(moves) {
    if (this.seat) this.seat.keep({ moves });
    else if (moves !== this.moves) address.move({ moves: moves || null });
  }

  // Whether there are clicks that the frame on show does not hold yet.
  get isBehind() {
    return !this.isCurrent || this.moves !== this.data.moves;
  }

  add(word) {
    this.moves = joined(this.moves, word);
    document.body.dispatchEvent(new Event("game-clicked"));
    this.ask();
  }

  join(name) {
    this.seat.keep({ name });
    this.ask(true);
  }

  async receive() {
    const { data } = this;
    const { request, answered, asked, moves, seat } = data;
    this.seat = seat && (this.seat?.room === seat.room ? this.seat : new Seat(seat.room));
    if (this.isCurrent && !takenOver.has(`${request} ${answered}`) && (answered || !seat)) {
      takenOver.add(`${request} ${answered}`);
      if (seat?.name) this.seat.keep({ name: seat.name });
      if (seat?.round && seat.round !== this.seat.held.round) this.seat.keep({ round: seat.round, moves });
      else if (!asked || `${this.moves}.`.startsWith(`${asked}.`)) {
        this.moves = joined(moves, this.moves.slice(asked && asked.length + 1)); // and the clicks made meanwhile
      }
    }
    messages.done(this);
    this.ask(Boolean(seat && !answered));
    const frames = new Frames();
    await frames.add(data.frames, "");
    if (data !== this.data || !this.isConnected) return;
    const page = this.closest(".st-key-page");
    const hasEnded = this.shown.parts && !frames.get(0).parts;
    if (hasEnded && page.getBoundingClientRect().top < this.getBoundingClientRect().top - 1) page.scrollIntoView(); // to the result
    this.show(frames.get(0));
    document.body.style.setProperty("--game-timeline", `${data.height / 16}rem`);
    this.dataset.playing = !seat || Boolean(seat.playing);
  }

  ask(anyway = false) {
    const isDue = anyway || this.isBehind;
    this.toggleAttribute("data-behind", isDue);
    const post = () => messages.post(this, { request: address.request, ...this.seat?.held, moves: this.moves });
    clearTimeout(this.timers.poll);
    if (isDue && (anyway || messages.sender !== this)) post();
    else if (this.data.poll) this.after("poll", 1000 * this.data.poll, post);
  }
}
