// Whole HTML pages. They load nothing from anywhere else.
//
// Names reach a page as JSON only, and its scripts put them on it as text only.

#ifndef TAKT_VIEW_PAGE_H_
#define TAKT_VIEW_PAGE_H_

#include <string>
#include <string_view>

namespace takt {

// `json` is an object with the members that view/web/report.js reads.
std::string ReportPage(std::string_view json);

// It asks the server that sent it for the routes of daemon/server/dashboard.h.
std::string DashboardPage();

}  // namespace takt

#endif  // TAKT_VIEW_PAGE_H_
