module Uri = Uri
