module TinyHttpd = Tiny_httpd
