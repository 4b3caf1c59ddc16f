(* A service that keeps notes.

     dk server.ml                       serves 127.0.0.1:8080, from notes.db
     curl -d 'buy milk' localhost:8080/notes
     dk Test                            runs the files *_test.ml
     dk --target linux_arm64 Exe server.ml
     dk --name notes Image server.ml    then: docker run -e HOST=0.0.0.0 -p 8080:8080 notes

   The variables HOST, PORT and DATABASE change where it listens and what it opens. *)

open Lwt.Syntax

let setting name default = Option.value (Sys.getenv_opt name) ~default

(* Keeps little more than a note may hold, however much the client sends. *)
let read_body body =
  let keep chunk text = if String.length text > Api.longest_note then text else text ^ chunk in
  Lwt_stream.fold keep (Cohttp_lwt.Body.to_stream body) ""

let handle db _connection request body =
  let* body = read_body body in
  let meth = Cohttp.Code.string_of_method (Cohttp.Request.meth request) in
  let code, json = Api.answer db ~meth ~path:(Uri.path (Cohttp.Request.uri request)) ~body in
  Cohttp_lwt_unix.Server.respond_string ()
    ~status:(Cohttp.Code.status_of_code code)
    ~headers:(Cohttp.Header.init_with "content-type" "application/json")
    ~body:(Yojson.Safe.to_string json ^ "\n")

let listen host port =
  let* { h_addr_list; _ } = Lwt_unix.gethostbyname host in
  let address = Unix.ADDR_INET (h_addr_list.(0), port) in
  let socket = Lwt_unix.socket (Unix.domain_of_sockaddr address) SOCK_STREAM 0 in
  Lwt_unix.setsockopt socket SO_REUSEADDR true;
  let+ () = Lwt_unix.bind socket address in
  Lwt_unix.listen socket 128;
  (match Lwt_unix.getsockname socket with
  | ADDR_INET (_, port) -> Printf.printf "Listening on http://%s:%d\n%!" host port
  | ADDR_UNIX _ -> ());
  socket

let () =
  let db = Notes.open_file (setting "DATABASE" "notes.db") in
  Lwt_main.run
    (let* socket = listen (setting "HOST" "127.0.0.1") (int_of_string (setting "PORT" "8080")) in
     Cohttp_lwt_unix.Server.(create ~mode:(`TCP (`Socket socket)) (make ~callback:(handle db) ())))
