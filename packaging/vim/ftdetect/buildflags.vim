autocmd BufRead,BufNewFile buildflags.conf,.buildflags.conf,*buildflags.conf.d/*.conf set filetype=buildflags
