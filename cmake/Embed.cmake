# Writes the text of files as C++ constants.
# cmake -DOUTPUT=assets.cc -DHEADER=view/assets.h -DFILES=kName=path,... -P Embed.cmake

set(code "#include \"${HEADER}\"\n\nnamespace takt {\n")
string(REPLACE "," ";" entries "${FILES}")
foreach(entry IN LISTS entries)
  string(REGEX MATCH "^([^=]+)=(.+)$" matched "${entry}")
  file(READ "${CMAKE_MATCH_2}" text)
  string(APPEND code "const char* const ${CMAKE_MATCH_1} = R\"embedded(${text})embedded\";\n")
endforeach()
file(WRITE "${OUTPUT}" "${code}}  // namespace takt\n")
