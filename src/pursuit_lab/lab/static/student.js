// The box for the student's ID, in an assignment with variants. It is kept in this browser, or given as ?student=ID.
import { preferences } from "./store.js";
import { $, make } from "./views.js";

// Returns what to call before each job, since Stop starts a new Python that knows no ID.
export function askForStudent(python) {
  const label = make("label", document.createElement("span"), { textContent: "Your email or login " });
  const input = make("input", label, { id: "student", maxLength: 200, size: 18, autocomplete: "username" });
  $("assignment").after(label);
  input.value = new URLSearchParams(location.search).get("student") ?? preferences.saved.student ?? "";
  input.onchange = () => preferences.update({ student: input.value });
  return async () => {
    if (!input.value.trim()) {
      input.focus();
      throw new Error("Each student has a variant of this course. First type your email address or login, at the top.");
    }
    input.title = await python.ask("choose", { student: input.value });
  };
}
