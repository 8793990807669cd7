#pragma once

#include <string>
#include <string_view>

namespace ceifa {

/// Text in UTF-8, UTF-16, UTF-32 or Windows-1252, as UTF-8 with "\n" line ends and plain spaces. Throws Error, with the
/// cause, for a workbook or other binary file.
std::string decode(std::string_view bytes);

/// The text unchanged if it is UTF-8; else read as Windows-1252.
std::string as_utf8(std::string_view bytes);

}  // namespace ceifa
