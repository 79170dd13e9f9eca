// Defines the custom elements, once for a browser tab. Those that are already on the page then come to life.

import { address, Reply } from "./address.js";
import { ignoreSecondClicks } from "./clicks.js";
import { Controls } from "./controls.js";
import { holdDownloads } from "./downloads.js";
import { offerFigures } from "./figures.js";
import { Game } from "./game.js";
import { followMarks } from "./marks.js";
import { messages } from "./messages.js";
import { Player } from "./player.js";
import { Projector } from "./room.js";
import { Save } from "./save.js";
import { holdStill } from "./steady.js";
import { Note, PlayerText } from "./text.js";
import { Timer } from "./timer.js";

const ELEMENTS = {
  ...{ reply: Reply, controls: Controls, timer: Timer, player: Player, text: PlayerText, note: Note },
  ...{ game: Game, projector: Projector, save: Save },
};

export default function ({ data }) {
  if (customElements.get("am-reply")) return;
  followMarks();
  holdDownloads();
  ignoreSecondClicks();
  holdStill();
  offerFigures();
  messages.start();
  address.start(JSON.parse(new TextDecoder().decode(data)));
  for (const [name, kind] of Object.entries(ELEMENTS)) customElements.define(`am-${name}`, kind);
}
