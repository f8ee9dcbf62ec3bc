// Keeps the meeting's screen up to date, and says when it cannot.
"use strict";

const results = document.getElementById("live");
const paused = document.getElementById("paused");
paused.parentElement.hidden = false;
setInterval(() => paused.checked || htmx.trigger(results, "update"), 2000);
results.addEventListener("htmx:afterRequest", ({ detail }) => {
  document.getElementById("offline").hidden = Boolean(detail.successful);
});
