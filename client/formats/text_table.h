// Lays out a table for a terminal.

#ifndef TAKT_CLIENT_FORMATS_TEXT_TABLE_H_
#define TAKT_CLIENT_FORMATS_TEXT_TABLE_H_

#include <string>
#include <vector>

namespace takt {

// Columns are two spaces apart. All rows have as many cells, in UTF-8 with no control characters.
std::string AlignColumns(const std::vector<std::vector<std::string>>& rows);

}  // namespace takt

#endif  // TAKT_CLIENT_FORMATS_TEXT_TABLE_H_
