let interpreter = (Option.value (Sys.getenv_opt "COMSPEC") ~default:"cmd.exe", "/c")
let null_device = "NUL"
