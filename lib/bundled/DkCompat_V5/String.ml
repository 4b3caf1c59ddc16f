include Stdlib.String

let lowercase text = map Char.lowercase text
let uppercase text = map Char.uppercase text
let capitalize text = mapi (fun i char -> if i = 0 then Char.uppercase char else char) text
let uncapitalize text = mapi (fun i char -> if i = 0 then Char.lowercase char else char) text
