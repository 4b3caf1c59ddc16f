module Sqlite3 = Sqlite3
