// The status line, the output, and the one job at a time that Stop can end.
import { Stopped } from "./python.js";
import { $ } from "./views.js";

export function say(text, kind = "") {
  Object.assign($("status"), { textContent: text, className: kind });
}

export function print(text) {
  const output = $("output");
  if (text) output.append(`${text}\n`);
  requestAnimationFrame(() => { output.scrollTop = output.scrollHeight; });
}

export class Jobs {
  busy = null;
  next = null; // a function to call when this job is over
  prepare = null; // a function to wait for before each job

  constructor(python) { this.python = python; }

  // The job's error becomes the status.
  async start(text, work) {
    if (this.busy) return;
    this.#show(new AbortController());
    try {
      say("Starting Python…");
      await this.python.ready;
      await this.prepare?.();
      say(text);
      await work(this.busy.signal);
    } catch (error) {
      say(error instanceof Stopped ? "Stopped. If it would never have ended, look for an endless loop." : error.message, "bad");
    }
    this.#show(null);
    const { next } = this;
    this.next = null;
    next?.();
  }

  stop() {
    this.next = null;
    this.busy.abort(new Stopped());
    this.python.stop();
  }

  // Not `disabled`, which would take the keyboard's focus from the button.
  #show(busy) {
    this.busy = busy;
    for (const button of document.querySelectorAll(".job")) button.setAttribute("aria-disabled", Boolean(busy));
    $("stop").setAttribute("aria-disabled", !busy);
  }

  // Makes a button open a dialog. then(value) gets the value of the button that closed it.
  ask(button, dialog, then) {
    if (button) $(button).onclick = () => this.busy || this.open(dialog);
    $(dialog).querySelector("form").onsubmit = ({ submitter }) => { then(submitter?.value); };
    $(dialog).querySelector(".cancel").onclick = () => $(dialog).close();
  }

  open(dialog) { $(dialog).showModal(); }
}
