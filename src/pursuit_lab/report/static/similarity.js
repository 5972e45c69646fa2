// A pair opens at its first shared lines.
for (const pair of document.querySelectorAll(".pair")) {
  pair.ontoggle = () => pair.querySelectorAll("pre").forEach((pre) => { pre.scrollTop = (pre.querySelector("mark")?.offsetTop ?? 0) - 40; });
  pair.ontoggle();
}
