// Sending a run record to the leaderboard that serves this page. docs/leaderboard.md describes the requests.
const TRY_AGAIN = [429, 502, 503, 504], PATIENCE_S = 300;

// Resolves to a sentence for the student. onWait(text) is told why it waits.
export async function upload(board, token, record, onWait, signal) {
  if (!/^[\x21-\x7e]+$/.test(token)) throw new Error("That is not a token. Ask the staff for your team's token.");
  const giveUp = Date.now() + 1000 * PATIENCE_S;

  async function request(path, body) {
    const headers = { Authorization: `Bearer ${token}`, "Content-Type": "application/gzip" };
    for (;;) {
      const reply = await fetch(`${board}api/${path}`, { method: body ? "POST" : "GET", body, headers, signal, redirect: "error" })
        .catch(() => { throw signal.reason ?? new Error("The leaderboard does not answer. Try again later."); });
      const answer = await reply.json().catch(() => ({}));
      if (reply.ok && "team" in answer) return answer;
      const why = answer.reason === "token" ? "The token is wrong. Ask the staff for your team's token."
        : answer.error ?? `The leaderboard has a fault (HTTP ${reply.status}).`;
      const wait = (Number(reply.headers.get("Retry-After")) || 5) + Math.random();
      if (!TRY_AGAIN.includes(reply.status) || Date.now() + 1000 * wait > giveUp) throw new Error(why);
      onWait(`${why} Trying again in ${Math.round(wait)} s.`);
      await new Promise((resolve) => { setTimeout(resolve, 1000 * wait); signal.onabort = resolve; });
    }
  }

  const { max_bytes: limit } = await request("team");
  if (record.size > limit) throw new Error(`The record is over the leaderboard's limit of ${limit / 1e6} MB.`);
  const { run, duplicate, method, best, team, teams } = await request("runs", record);
  const status = duplicate ? "was already on the board" : `is ${method} and on the board`;
  return `Run ${run} ${status}. ${best ? `${team} has rank ${best.rank} of ${teams}.` : "The staff have hidden it."}`;
}
