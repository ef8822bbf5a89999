// The report: {job, events, picture, conflict}, of which the last two may be null.
"use strict";

const report = JSON.parse(document.getElementById("data").textContent);
const view = new JobView(document.querySelector("main"));
if (report.picture) view.showPicture(report.picture);
if (report.conflict) view.showConflict(report.conflict);
view.showJob(report.job, report.events);
