module Http = Http
