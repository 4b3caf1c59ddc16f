let db = Notes.open_file ":memory:"

let expect meth path ?(body = "") want =
  let code, json = Api.answer db ~meth ~path ~body in
  let got = Printf.sprintf "%d %s" code (Yojson.Safe.to_string json) in
  if got <> want then failwith (Printf.sprintf "%s %s gave %s, and not %s" meth path got want)

let () =
  expect "GET" "/notes" "200 []";
  expect "POST" "/notes" ~body:"buy milk" {|201 {"id":1,"text":"buy milk"}|};
  expect "POST" "/notes" ~body:"'); drop table notes" {|201 {"id":2,"text":"'); drop table notes"}|};
  expect "DELETE" "/notes/2" {|200 {"removed":2}|};
  expect "GET" "/notes" {|200 [{"id":1,"text":"buy milk"}]|}

let () =
  expect "POST" "/notes" ~body:" " {|400 {"error":"The note is empty"}|};
  expect "POST" "/notes" ~body:(String.make 10_001 'a') {|413 {"error":"The note is too long"}|};
  expect "DELETE" "/notes/2" {|404 {"error":"No such note"}|};
  expect "DELETE" "/notes/two" {|404 {"error":"No such note"}|};
  expect "PUT" "/notes" {|404 {"error":"No such route"}|}
