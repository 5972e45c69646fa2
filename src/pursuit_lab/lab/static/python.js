// The page's side of the worker. Only ending the worker can stop an endless loop, so Stop starts a new one.
export class Stopped extends Error {}

export class Python {
  #worker; #waiting; #ready; #last;

  // `listeners` are onPrint(line) and onProgress(text).
  constructor(place, listeners) {
    Object.assign(this, { place }, listeners);
    this.#start();
  }

  get ready() { return this.#ready; }

  // Requests take turns. Those that are waiting when the worker is stopped end with it.
  ask(method, options = {}) {
    const worker = this.#worker;
    const reply = Promise.all([this.#ready, this.#last]).then(() => {
      if (worker !== this.#worker) throw new Stopped();
      return this.#send(method, options);
    });
    this.#last = reply.catch(() => {});
    return reply;
  }

  stop() {
    this.#worker.terminate();
    this.#waiting?.reject(new Stopped());
    this.#start();
  }

  #start() {
    const worker = (this.#worker = new Worker("worker.js", { type: "module" }));
    worker.onmessage = ({ data }) => {
      if (worker !== this.#worker) return;
      if ("printed" in data) this.onPrint(data.printed);
      else if ("progress" in data) this.onProgress(data.progress);
      else this.#settle(data.reply);
    };
    worker.onerror = (event) => worker === this.#worker && this.#settle({ broken: event.message ?? "its worker did not load" });
    this.#ready = this.#send("start", this.place);
    this.#ready.catch(() => {}); // whoever asks next is told
  }

  #send(method, options) {
    return new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject, method };
      this.#worker.postMessage([method, options]);
    });
  }

  #settle({ value, error, broken }) {
    const waiting = this.#waiting;
    this.#waiting = null;
    if (!waiting) return;
    if (broken === undefined) return error ? waiting.reject(new Error(error)) : waiting.resolve(value);
    this.onPrint(broken);
    if (waiting.method === "start") {
      return waiting.reject(new Error("Python did not start. Reload the page. If that fails too, update your browser."));
    }
    waiting.reject(new Error("Python crashed, and is starting again. The output says why. Your files are safe."));
    this.stop();
  }
}
